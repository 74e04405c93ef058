apiVersion: v1
kind: Namespace
metadata:
  name: stoker
  labels:
    pod-security.kubernetes.io/enforce: restricted
---
# Apart from the roles, since whoever may create pods here can read every Secret here.
apiVersion: v1
kind: Namespace
metadata:
  name: stoker-runners
  labels:
    pod-security.kubernetes.io/enforce: baseline
