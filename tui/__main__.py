from derive.__main__ import main

main()
