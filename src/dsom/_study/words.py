"""From the SCOWL list to the paper's first set of words."""


def drop_possessives_and_plurals(words: list[str]) -> list[str]:
    """A plural is a word that regular spelling rules turn into another word of the list.

    The rule knows no grammar: it also drops "as", "news" and "takes", and keeps "men".
    """
    kept = [word for word in words if not word.endswith("'s")]
    known = set(kept)

    def singulars(word: str) -> set[str]:
        endings = (("s", ""), ("es", ""), ("ies", "y"))
        return {word.removesuffix(end) + root for end, root in endings if word.endswith(end)}

    return [word for word in kept if word.endswith("ss") or not singulars(word) & known]
