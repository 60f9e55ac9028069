# For a scrape job named "diploma", with `metrics_token` as its bearer token.
groups:
  - name: diploma
    rules:
      # The portal cannot mail you about these three.
      - alert: DiplomaPortalDown
        expr: up{job="diploma"} == 0
        for: 5m
        annotations:
          summary: The portal does not answer.
      - alert: DiplomaWorkersDown
        expr: diploma_worker_up == 0
        for: 5m
        annotations:
          summary: No worker is running, so nothing is issued and no mail is sent.
      - alert: DiplomaMailPaused
        expr: diploma_incidents{cause="mail"} > 0
        for: 30m
        annotations:
          summary: The mail server takes no mail.
      - alert: DiplomaIncident
        expr: diploma_incidents{cause!="mail"} > 0
        for: 15m
        annotations:
          summary: "Look at the operator's page: {{ $labels.cause }}."
      - alert: DiplomaPagesFail
        expr: sum(rate(diploma_request_seconds_count{status="500"}[15m])) > 0
        annotations:
          summary: Pages fail. The service's log says where.
