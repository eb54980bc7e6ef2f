extends: [recommended]
rules:
  # A slash at the end is what tells a prefix from a document.
  no-path-trailing-slash: off
  info-license: off
  # It does not see the references under x-events.
  no-unused-components: off
