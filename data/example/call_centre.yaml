# The example call centre. Every person and figure in it is synthetic.
format: 1
name: Example call centre
synthetic: true
period: month
currency: GBP
families:
  Agents: [Agent]
  Leaders: [Team leader]

people:
  shape: snapshots
  files: [synthetic_people.csv]
  columns: {person: employee_id, date: as_of, grade: job, hired: hire_date, salary: salary, status: status, output: handled}

demand:
  files: [synthetic_calls.csv]  # a row for each half-hour, which gives the shape of the week
  columns: {date: interval, volume: offered, handle_time: average_handle_time}

plans:
  hiring:
    hire_cost: 2500
    training_periods: 1
    overtime: {share: 0.04}
    outsourcing_cost: 9  # for each call that own staff cannot take at the service level
    service:
      level: 0.8
      answer_seconds: 20
      patience_seconds: 240
      max_occupancy: 0.9
      hours_a_week: 37.5
      shrinkage: [0.29, 0.29, 0.29, 0.30, 0.29, 0.30, 0.33, 0.34, 0.29, 0.29, 0.29, 0.32]  # January to December
  grades:
    establishment:
      ratios: {Leaders: {one_for: 12, of: Agents}}
    money: {on_costs: 0.15}

scenarios:
  90 in 20: {plans: {hiring: {service: {level: 0.9}}}, description: Nine calls in ten are answered in 20 seconds}
  more absence: {plans: {hiring: {service: {shrinkage: 0.35}}}, description: Shrinkage is 35% all year}
