version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, revive, unconvert, unparam]
  settings:
    misspell:
      ignore-rules: [minimise, maximise]
  exclusions:
    presets: [std-error-handling]
