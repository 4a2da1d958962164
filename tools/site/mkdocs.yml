# The manual's site, which `make docs` builds. It loads nothing from any other host.
site_name: scalarforce
docs_dir: ../../docs
site_dir: ../../out/site
use_directory_urls: false
hooks: [hooks.py]
extra_css: [assets/site.css]

theme:
  name: material
  font: false
  palette: {primary: black, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

not_in_nav: |
  /tests/

nav:
  - Start:
      - Overview: index.md
      - install.md
      - upgrading.md
  - A force:
      - tutorial.md
      - gravitational-force.md
      - electromagnetic.md
      - orbits.md
      - accelerated.md
      - survey.md
  - A waveform:
      - waveforms.md
      - gravitational.md
  - A deflection:
      - deflection.md
  - An inspiral:
      - inspiral.md
      - self-consistent.md
  - A cluster:
      - cluster.md
  - Reference:
      - input.md
      - output.md
      - python.md
      - python-reference.md
      - rust.md
      - glossary.md
      - accuracy.md
      - validation.md
      - limits.md
      - performance.md
  - Methods:
      - theory.md
      - spectral.md
      - mode-sum.md
      - characteristic.md
      - source.md
