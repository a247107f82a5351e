# The tutorial's invented shops. shops.csv is what `coshift simulate` makes of this, rounded, with
# weeks from 2023-01-02 for its times and Station's weeks 20 to 23 left empty.
simulate:
  length: 104
  parameters: {gamma: 0.2}
  groups:
    - changes: [23, 75]
      series:
        - {name: Harbour, mean: [420, 560, 470], sd: 22}
        - {name: Pier, mean: [150, 215, 175], sd: 14}
        - {name: Marina, mean: [880, 700, 960], sd: 40}
    - changes: [45, 88]
      series:
        - {name: Station, mean: [1200, 950, 1150], sd: 50}
        - {name: Market, mean: [610, 760, 640], sd: 30}
        - {name: Library, mean: [300, 240, 280], sd: 16}
        - {name: Museum, mean: [200, 215, 200], sd: 20}
    - changes: [60]
      series:
        - {name: Airport, mean: [1500, 1950], sd: 80}
