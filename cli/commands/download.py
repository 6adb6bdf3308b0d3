"""Fetch the Multi-view Chinese Treebank or a UD treebank from GitHub."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="pmt, or a UD treebank such as UD_Chinese-GSD")
    parser.add_argument("-o", "--output", metavar="DIR", help="the folder for the files (default: the treebank's name)")
    parser.add_argument("--release", metavar="N", help="a UD release such as 2.15 (default: the latest)")
    parser.add_argument("--base-url", metavar="URL", help="a mirror to use in place of https://github.com")


def run(args: argparse.Namespace) -> None:
    from ...treebank.download import GITHUB, download

    for path in download(args.name, args.output, args.release, GITHUB if args.base_url is None else args.base_url):
        print(path)
