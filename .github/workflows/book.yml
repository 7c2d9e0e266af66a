name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run
        env:
          STRUCTCOCO_SITE: ${{ vars.STRUCTCOCO_SITE }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: book/_build/html

  oldest:
    name: Library on the oldest versions that it accepts
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make oldest

  library:
    name: Library on ${{ matrix.os }}, Python ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # The pinned NumPy has no wheel for the newest Python, so that takes the newest packages.
          - { os: ubuntu-latest, python: "3.15", packages: "-e .[test]" }
          - { os: macos-latest, python: "3.14", packages: "-r requirements.txt -e ." }
          - { os: windows-latest, python: "3.14", packages: "-r requirements.txt -e ." }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      OPENBLAS_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install uv
      - run: python -m uv pip install --system ${{ matrix.packages }}
      - run: >-
          python -m pytest -q -n auto --dist loadfile
          tests/numerics tests/passage tests/models tests/inputs tests/batch tests/cli
          tests/ledger tests/display

  deploy:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency:
      group: pages
      cancel-in-progress: false
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  # Colab opens only notebooks that are in a repository, and Binder builds from the same branch.
  # This waits for the site alone, so that no other platform's failure leaves its buttons dead.
  launch:
    needs: deploy
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    concurrency: launch
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: github-pages
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          address="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
          mkdir site branch
          tar -xf artifact.tar -C site
          mv site/_sources/chapters branch/
          cd branch
          echo "structcoco[notebooks] @ $address/archive/$GITHUB_SHA.zip" > requirements.txt
          echo python-3.11 > runtime.txt
          git init -q -b launch
          git add .
          git -c user.name="$GITHUB_WORKFLOW" -c user.email= commit -q -m "The notebooks of $GITHUB_SHA"
          gh auth setup-git
          git push --force "$address.git" launch
