global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: echofix
    static_configs:
      - targets: ['echofix-1:8080', 'echofix-2:8080']
