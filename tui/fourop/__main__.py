from fourop.cli import main

main()
