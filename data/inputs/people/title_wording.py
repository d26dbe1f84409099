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
    """Return a title as the employer writes it, less its words of rank. One that is all rank, such as Manager, stays whole."""
    words = RANK.sub(" ", title).split()
    return " ".join(words).replace("( )", "").strip(" ,-/&") or title


def likeness(titles: list[str], others: list[str]) -> sparse.csr_array:
    """Return how alike each title is to each of the others, from 0 to 1, as [title, other].

    It is the cosine of the TF-IDF vectors of their runs of three to five letters, so rare runs count for more.
    """
    vectorizer = TfidfVectorizer(
        analyzer="char_wb", ngram_range=(3, 5), preprocessor=lambda title: without_rank(title).lower()
    )
    vectorizer.fit([*titles, *others])
    return sparse.csr_array(vectorizer.transform(titles) @ vectorizer.transform(others).T)
