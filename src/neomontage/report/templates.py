"""The pages' templates, which all keep users' text as text."""

import base64
from collections.abc import Callable

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from neomontage.locations import PAGE_TEMPLATES


def data_address(picture: bytes, kind: str) -> str:
    """With which a page holds a picture itself. `kind` is as "png"."""
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def page_template(name: str, **filters: Callable[..., str]) -> Template:
    environment = Environment(
        loader=FileSystemLoader(PAGE_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"data_address": data_address, **filters}
    return environment.get_template(name)
