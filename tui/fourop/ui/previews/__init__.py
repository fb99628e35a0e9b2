"""Files that hold no TX81Z dumps, as the Files page shows them."""
