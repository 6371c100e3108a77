# The checks of `./run lint`, with the versions in constraints.txt. Install with: .venv/bin/pre-commit install
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy
        entry: ./run lint
        language: system
        types_or: [python, toml]
        pass_filenames: false
