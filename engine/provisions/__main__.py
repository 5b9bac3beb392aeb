from provisions.cli import main

main()
