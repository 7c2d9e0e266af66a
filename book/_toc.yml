format: jb-book
root: index
parts:
  - caption: Start here
    chapters:
      - file: chapters/primer/index
      - file: chapters/scorecard/index
        sections:
          - file: chapters/scorecard/ledger
          - file: chapters/scorecard/slips
          - file: exhibits
      - file: glossary
  - caption: The papers
    chapters:
      - file: chapters/hilscher-raviv/index
        title: Hilscher and Raviv
        sections:
          - file: chapters/hilscher-raviv/model
          - file: chapters/hilscher-raviv/default-risk
          - file: chapters/hilscher-raviv/risk-shifting
          - file: chapters/hilscher-raviv/design
          - file: chapters/hilscher-raviv/differences
          - file: chapters/hilscher-raviv/exercises
      - file: chapters/meng/index
        title: Meng, Metzler and Reesor
        sections:
          - file: chapters/meng/model
          - file: chapters/meng/calibration
          - file: chapters/meng/jumps
          - file: chapters/meng/conversion
          - file: chapters/meng/cost-of-debt
          - file: chapters/meng/differences
          - file: chapters/meng/exercises
      - file: chapters/schmitt/index
        title: Schmitt
        sections:
          - file: chapters/schmitt/derivatives
          - file: chapters/schmitt/structural
          - file: chapters/schmitt/sensitivity
          - file: chapters/schmitt/hsbc
          - file: chapters/schmitt/case-study
          - file: chapters/schmitt/differences
          - file: chapters/schmitt/exercises
      - file: chapters/le-courtois-su/index
        title: Le Courtois and Su
        sections:
          - file: chapters/le-courtois-su/assets
          - file: chapters/le-courtois-su/passage
          - file: chapters/le-courtois-su/probabilities
          - file: chapters/le-courtois-su/prices
          - file: chapters/le-courtois-su/differences
          - file: chapters/le-courtois-su/exercises
      - file: chapters/boursicot/index
        title: Boursicot, Gauthier and Pourkalbassi
        sections:
          - file: chapters/boursicot/model
          - file: chapters/boursicot/banks
          - file: chapters/boursicot/dividends
          - file: chapters/boursicot/sensitivity
          - file: chapters/boursicot/differences
          - file: chapters/boursicot/exercises
  - caption: Beyond the papers
    chapters:
      - file: chapters/crash/index
        title: Does the right CoCo survive a crash?
      - file: chapters/every-model/index
        title: One bank, every model
        sections:
          - file: chapters/every-model/limits
      - file: chapters/market/index
        sections:
          - file: chapters/market/contract
          - file: chapters/market/euro-banks
          - file: chapters/market/credit-suisse
            title: "Credit Suisse: two tests"
          - file: chapters/market/implied
          - file: chapters/market/write-off
          - file: chapters/market/hsbc
            title: HSBC
          - file: chapters/market/exercises
  - caption: Methods
    chapters:
      - file: methods/jumps
      - file: methods/pennacchi
      - file: methods/wiener-hopf
      - file: methods/dividends
      - file: methods/at1
  - caption: The manual
    chapters:
      - file: guide/rerun
      - file: guide/your-own-bank
      - file: guide/compare
      - file: guide/at1
      - file: guide/columns
        sections:
          - glob: guide/columns/* # extension/reference.py writes these, a page a model.
      - file: guide/api
        sections:
          - glob: guide/api/* # And these.
      - file: guide/speed
      - file: guide/new-paper
      - file: sources
      - file: cite
