"""Load a whole system from the files that describe it, translate with it, and ask it why.

Each name loads its module on first use, so that translating does not wait for what explaining needs.
"""

from typing import TYPE_CHECKING

from treemt.text.exports import on_first_use

if TYPE_CHECKING:
    from treemt.translate.explaining import Explanation, load_analysis
    from treemt.translate.models import load_model
    from treemt.translate.reordering import reorder_file
    from treemt.translate.translator import Translation, Translator
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "explaining": ["Explanation", "load_analysis"],
            "models": ["load_model"],
            "reordering": ["reorder_file"],
            "translator": ["Translation", "Translator"],
        },
    )

    def __dir__() -> list[str]:
        return __all__


__all__ = ["Explanation", "Translation", "Translator", "load_analysis", "load_model", "reorder_file"]
