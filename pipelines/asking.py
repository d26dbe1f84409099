"""Putting a question to whoever is at the terminal."""

import sys

from data.inputs.onboarding.questions import Question


def ask(question: Question) -> int | None:
    """In a script, or with no answer, the question is left as something to do."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        return None
    numbers = [str(number) for number in range(1, len(question.answers) + 1)]
    print(question.text, *(f"  {n}. {answer}" for n, answer in zip(numbers, question.answers, strict=True)), sep="\n")
    while True:
        try:
            typed = input(f"Type a number from 1 to {numbers[-1]}, or press Enter to decide later: ").strip()
        except EOFError:
            return None
        if not typed or typed in numbers:
            return numbers.index(typed) if typed else None
