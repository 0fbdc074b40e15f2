"""Molecules as RDKit draws them."""

import warnings
from collections.abc import Sequence


def structures(smiles: Sequence[str], kind: str, pixels: int) -> list[bytes]:
    """Square pictures without a background, "png" or "svg"; none if RDKit cannot draw here."""
    if not smiles:
        return []
    try:
        from rdkit import Chem
        from rdkit.Chem.Draw import rdMolDraw2D
    except ImportError as error:
        warnings.warn(f"The molecules are not drawn ({error}). Install RDKit.", stacklevel=5)
        return []
    pictures = []
    for text in smiles:
        make = rdMolDraw2D.MolDraw2DCairo if kind == "png" else rdMolDraw2D.MolDraw2DSVG
        drawer = make(pixels, pixels)
        options = drawer.drawOptions()
        options.clearBackground, options.includeMetadata = False, False  # type: ignore[assignment]
        options.bondLineWidth, options.padding = pixels / 170, 0.01  # type: ignore[assignment]
        rdMolDraw2D.PrepareAndDrawMolecule(drawer, Chem.MolFromSmiles(text))
        drawer.FinishDrawing()
        picture = drawer.GetDrawingText()
        pictures.append(picture.encode() if isinstance(picture, str) else picture)
    return pictures
