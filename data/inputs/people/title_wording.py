"""How alike job titles are, by their wording without the words of rank."""

import re

from scipy import sparse
from sklearn.feature_extraction.text import TfidfVectorizer

# Words and numerals that say how high a job is, and not what it is.
RANK = re.compile(
    r"\b(senior|sr|snr|junior|jr|assistant|asst|associate|assoc|deputy|lead|principal|chief|head|trainee|apprentice|entry"
    r"|advanced|adv|distinguished|interim|acting|supervisor|supv|manager|mgr|director|dir|[ivx]{1,4}|\d+)\b\.?",
    re.IGNORECASE,
)


def without_rank(title: str) -> str:
    """As the employer writes it. A title that is all rank, such as Manager, stays whole."""
    words = RANK.sub(" ", title).split()
    return " ".join(words).replace("( )", "").strip(" ,-/&") or title


def likeness(titles: list[str], others: list[str]) -> sparse.csr_array:
    """[title, other] from 0 to 1: the cosine of their runs of letters, in which rare runs count for more."""
    letters = TfidfVectorizer(
        analyzer="char_wb", ngram_range=(3, 5), preprocessor=lambda title: without_rank(title).lower()
    )
    letters.fit([*titles, *others])
    return sparse.csr_array(letters.transform(titles) @ letters.transform(others).T)
