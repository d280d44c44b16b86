from sautk._cli import main

main()
