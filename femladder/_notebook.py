"""How a result offers itself to a notebook without knowing how it will look."""

from pkgutil import resolve_name

# Notebooks ask the object itself. Its painter is named and not imported, so no result depends on `view`.
_PAINTER = "femladder.view.notebook:html_of"


class ShownInNotebooks:
    def _repr_html_(self) -> str | None:
        return resolve_name(_PAINTER)(self)
