"""The example firm living through a plan, person by person. It shares no code with the models."""

import numpy as np


def lived_through(firm, today, moves, runs, first_share=1):
    """[people and output, period, run] from each period's hires and promotions by grade."""
    random, found = np.random.default_rng(0), []
    for _ in range(runs):
        grade, time, share = today.grade.to_numpy(), today.time.to_numpy(), first_share
        for hires, promotions in moves:
            shock = share * random.gamma(firm.shock**-2, firm.shock**2)
            stays, share = random.random(len(grade)) >= shock * firm.hazard(grade, time), 1
            grade, time = grade[stays], time[stays] + 1
            for into in (3, 2, 1):
                chosen = random.choice(
                    np.flatnonzero((grade == into - 1) & (time > 4)), promotions[into], replace=False
                )
                grade[chosen], time[chosen] = into, 0
            grade, time = np.append(grade, np.repeat(range(4), hires)), np.append(time, np.zeros(hires.sum(), int))
            found.append((len(grade), np.nansum(np.array(firm.factor)[grade] * firm.profile(time))))
    return np.reshape(found, (runs, len(moves), 2)).T
