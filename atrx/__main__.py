from atrx._boot import command

command()
