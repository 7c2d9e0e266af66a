name: Dispute a row of the ledger
description: A printed value, an input, a reconstruction or a verdict is wrong.
title: "Dispute: "
body:
  - type: input
    id: row
    attributes:
      label: The paper and the row
      description: The row's id, or its link on the ledger's page. Name several if they share a cause.
    validations:
      required: true
  - type: input
    id: version
    attributes:
      label: The book's version and commit
      description: It is at the foot of every page.
    validations:
      required: true
  - type: textarea
    id: objection
    attributes:
      label: What is wrong
      description: Our copy of the printed value, an input, our understanding of the model, or our code.
    validations:
      required: true
  - type: textarea
    id: evidence
    attributes:
      label: How we can check it
      description: A page of the published version, the inputs that you used, or code and its output.
  - type: checkboxes
    id: standing
    attributes:
      label: About what you send
      options:
        - label: I am an author of the paper.
        - label: The book may quote it, and keep its figures, with credit to me.
