format: 1
name: Example insurer
synthetic: true
period: quarter
currency: USD
families:  # each ladder's grades, lowest first
  Operations: [Associate, Specialist, Team lead, Manager]
  Technology: [Developer, Senior developer, Architect]
  Finance: [Accountant, Senior accountant]

people:
  shape: snapshots
  files: [synthetic_people*.csv]
  columns:
    person: employee_id
    date: as_of
    grade: grade
    hired: hire_date
    left: last_day
    salary: salary
    segment: department
    output: cases_closed
    skills: skills

demand:
  files: [synthetic_cases.csv]
  columns: {date: day, volume: cases_opened}

projects:
  files: [synthetic_projects.csv]
  columns: {start: start, team_size: team_size}

technology:
  files: [synthetic_catalogue.csv]

estimation: {last_time_in_grade: 32}

plans:
  grades:
    horizon: 6
    # Ceilings for each quarter, in today's money. With no output target, the frontline follows demand.
    targets: {headcount: $headcount, budget: $budget}
    supervises: {Team lead: [Associate, Specialist], Manager: [Team lead]}
    span: {Team lead: 10, Manager: 7}
    outside_hires: {Technology: $technologists}  # the most that can be found in a quarter
    max_promotion_share: 0.05
    min_time_in_grade: 4
    known_moves: true  # starters and notices in the records
    time_to_hire: {Team lead: 1, Manager: 2}
    vacancies: [{grade: Team lead, count: 1}]
    money:
      on_costs: 0.15
      pay_rises: {01-01: 0.03}
      inflation: {01-01: 0.02}
      budgets: {2026: $year_budget}
  hiring:
    hire_cost: 4000
    overtime: {share: 0.08, unit_cost: 24}  # a case
    outsourcing_cost: 60  # a case
  valuation:
    hire_cost: [4000, 12000, 18000]  # with 0, 1 and 2 years of experience
    train_cost: [3000, 5000]
    exit_cost: 2500
  bench:
    train_rate: 12  # people a quarter
    recruit_rate: 40
    lost_cost: 16000  # for each place in a project turned down
  technology:
    horizon: 6
    service_level: 0.9
    hire_cost: 4000
    exit_cost: 25000
    skills: {workflow: {hire_cost: 3000}, analytics: {hire_cost: 14000, wage: 500}}

schedule: {cron: "0 6 * * 1", timezone: UTC}

scenarios:
  high attrition: {attrition: 1.25, description: 25% more people leave}
  hiring freeze: {hiring_freeze: 1, description: No hires from outside next quarter}
  busier: {growth: 0.06, demand: 1.05, description: 5% more work and faster growth}
  level hiring:
    description: Finance's draft, with the same intake of associates every quarter
    plans: {grades: {fixed: {hires: {Associate: $draft}}}}
