"""The steady plan: the hires, promotions and dismissals that meet a planner's goals in order of priority.

`solve(organisation)` is the way in. A plan is an array `moves[kind, period, grade]`, where the kind is HIRES, PROMOTIONS or
DISMISSALS. docs/grades.md describes the method for planners.

The modules, in the order in which a solve uses them:

    Inputs          organisation, which holds targets, moves (limits), settled (pins and known moves), families, departments
                    and department_posts; parts gives each department that has a ceiling its own copy of the grades
    Search          search runs three rounds, starting from reference_plans; read it first
    Expected path   projection, with effects (the derivatives) and linear (counts as linear functions of the moves)
    Uncertainty     futures simulates a plan, replanning corrects it in each simulated period, and margins sizes the margins
    Goals           goals, with family_sizes and dismissals, writes each goal's rows; ranked optimises the goals in order
    Result          solver, with rounding; summing and sharing give the whole's and the departments' figures
    Explanation     reasons, obstacles, easing, department_gaps, shape, comparisons and improvements

From a setting to a goal's rows, for the ceiling `plans.grades.targets.fte`:

1. data/settings/grades.py declares the setting, and the table in data/ceilings.py gives the name "fte" a rank.
2. `_fte_target` in assets/plans/grades/steady.py turns it into a `Target`: a weight on each measure and grade, and a goal for
   each period. That goes into `Organisation.more_targets`. (The paper's targets come from `targets.targets_of` instead.)
3. `Goals.by_priority` makes one `Goal` of all the stated targets that have the same `Target.ranked_as`.
4. `Counts.excess` writes `count - goal` as a `Linear` function of the moves, and `Goals._target_rows` makes that into `Rows`.
5. `ranked.solve_in_order` minimises each goal's squared shortfalls, and holds the result while it optimises the later goals.

To add a ceiling on a weighted count of people:

a. Add a row to `CEILINGS` in data/ceilings.py. That gives it a rank, a place in `priorities` and `weights`, and its words in
   the report, the explorer and the reasons. It also bars measures from taking its name, and the risk index from using it.
b. Add its field to `Targets` in data/settings/grades.py, and to `Growth` if it can be stated as a yearly change.
c. If it comes with a setting of its own, declare that in `GradesPlan` and list it in `STEADY_ONLY`. If that setting goes by
   grade, list it in data/settings/by_grade.py too, so that its grades are checked and a family can stand for them.
d. Build its `Target` in `_more_targets` in assets/plans/grades/steady.py. Without this it is accepted, but never planned for.
   Its margin, its chances and its reasons follow from the `Target`. If it rests on people's pay or output, count those people
   in `_segment` there, for the privacy rule.
e. Add a case to `level_today` in pipelines/check_today.py, for `cadre check`.
f. If departments may have it, add its fields to `Ceilings` and `CeilingGrowth` in data/settings/goals.py, and its weights to
   `_ceiling` in assets/plans/grades/department_goals.py.
g. Name it in the descriptions `TARGET` and `GOAL` in data/tables/grades.py, and so in docs/tables.md. Describe it in
   docs/settings.md and among the goals in docs/grades.md, and test it in tests/assets/plans/test_goals.py.

A goal of another form also needs a method of `Goals` that returns a `Goal`, a place in `Goals.by_priority`, and a case in
`reasons._unmet_row`, which otherwise takes its rows for those of an existing goal.
"""

from models.workforce.families import Families
from models.workforce.organisation import Careers, Course, Establishment, Organisation, Preferences, Usual
from models.workforce.solver import Result, solve

__all__ = ["Careers", "Course", "Establishment", "Families", "Organisation", "Preferences", "Result", "Usual", "solve"]
