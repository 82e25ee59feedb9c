import click


@click.group()
def shape():
    pass
