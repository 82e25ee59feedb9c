from geoconv_cli.main import main

main()
