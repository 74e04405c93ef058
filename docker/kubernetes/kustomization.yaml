# kubectl apply -k docker/kubernetes. docs/deploy.md says what to set first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespaces.yaml
  - controller.yaml
  - gateway.yaml
  - provisioner.yaml
images:
  # Also set worker_image in machines.toml.
  - name: stoker
    newName: registry.example.com/stoker
    newTag: 0.1.0
configMapGenerator:
  - name: stoker-cluster
    namespace: stoker
    literals:
      - STOKER_BOOTSTRAP=kafka.kafka.svc:9092
  - name: stoker-machines
    namespace: stoker
    files:
      - machines.toml
