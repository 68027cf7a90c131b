site_name: Fareline
site_description: Reviews a transit network's fares and frequencies from its GTFS feed
# With pages named *.html, the site can also be read straight from its folder.
use_directory_urls: false

# A warning fails the build, so these checks keep every link and anchor alive.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The theme's own fonts would be fetched from the internet.
  font: false
  palette:
    primary: teal
    accent: deep orange
  features:
    - content.code.copy
    - navigation.sections
    - search.highlight
extra_css:
  - style.css

markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.snippets:
      base_path: !relative $config_dir
      check_paths: true

nav:
  - Start here: index.md
  - Tutorials:
      - The sample town in QGIS: tutorial.md
      - A worked example in Python: example.md
  - Guides:
      - Set up QGIS and a study: qgis.md
      - Read and edit plans: dock.md
      - Review a network: review.md
      - Optimise, or try a what-if: planning.md
      - Test a proposed network: scenarios.md
      - Study a week and a year: year.md
      - Give your own demand: demand.md
      - Give fares, costs and scope: operator.md
      - Use a national feed: national-feeds.md
  - Reference:
      - Settings: settings.md
      - Command line: command-line.md
      - Python: python.md
      - Processing: processing.md
      - Feeds: feeds.md
      - Ridership files: ridership-files.md
      - Network files: network-files.md
      - Outputs: outputs.md
      - Maps: maps.md
      - The report: report.md
      - Exports: exports.md
      - Tested systems: systems.md
  - Explanations:
      - The model: model.md
      - A plan as a timetable: timetables.md
      - How demand is estimated: demand-model.md
      - How a review searches: review-method.md
      - Back-tests: validation.md
      - Performance: performance.md
  - For developers:
      - Development: development.md
      - The plugin and its styles: plugin-code.md
      - Releasing: releasing.md
