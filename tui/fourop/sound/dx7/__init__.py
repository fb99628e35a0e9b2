"""A model of the DX7's sound, in floating point. It follows Dexed, not a real DX7.

Its tables are Raph Levien's measurements for msfa (Apache-2.0), with Dexed's later corrections.
"""
