from treemt.cli import main

main()
