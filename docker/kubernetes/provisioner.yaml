apiVersion: v1
kind: ServiceAccount
metadata:
  name: stoker-provisioner
  namespace: stoker
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: stoker-provisioner
  namespace: stoker-runners
rules:
  - apiGroups: [""]
    resources: [pods]
    verbs: [create, get, list, watch, delete]
  # For the last lines of a runner that failed.
  - apiGroups: [""]
    resources: [pods/log]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: stoker-provisioner
  namespace: stoker-runners
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: stoker-provisioner}
subjects:
  - {kind: ServiceAccount, name: stoker-provisioner, namespace: stoker}
---
# It needs no disk: runners are recorded on their pods, and a cordon is read again from Kafka.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: stoker-provisioner
  namespace: stoker
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: stoker-provisioner}
  template:
    metadata:
      labels: {app.kubernetes.io/name: stoker-provisioner}
    spec:
      serviceAccountName: stoker-provisioner
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: provisioner
          image: stoker
          args:
            - provisioner
            - --host=kubernetes
            - --state=/var/lib/stoker
            - --machines=/etc/stoker/machines.toml
            - --metrics-host=0.0.0.0
            - --metrics-port=9090
          envFrom:
            - configMapRef: {name: stoker-cluster}
            - secretRef: {name: stoker-kafka, optional: true}
          ports:
            - {name: http, containerPort: 9090}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: state, mountPath: /var/lib/stoker}
            - {name: machines, mountPath: /etc/stoker, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: state, emptyDir: {}}
        - {name: machines, configMap: {name: stoker-machines}}
