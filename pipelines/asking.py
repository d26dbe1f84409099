"""Putting a question to whoever is at the terminal."""

import sys

from data.inputs.onboarding.questions import Question


def ask(question: Question) -> int | None:
    """The index of the answer chosen. It is None in a script or with no answer, which leaves the question for later."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        return None
    numbers = [str(number) for number in range(1, len(question.answers) + 1)]
    print(question.text)
    for number, answer in zip(numbers, question.answers, strict=True):
        print(f"  {number}. {answer}")
    while True:
        try:
            typed = input(f"Type a number from 1 to {numbers[-1]}, or press Enter to decide later: ").strip()
        except EOFError:
            return None
        if not typed:
            return None
        if typed in numbers:
            return numbers.index(typed)
