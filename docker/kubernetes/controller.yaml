apiVersion: apps/v1
kind: Deployment
metadata:
  name: stoker-controller
  namespace: stoker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: stoker-controller}
  template:
    metadata:
      labels: {app.kubernetes.io/name: stoker-controller}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: controller
          image: stoker
          args: [controller, --data=/var/lib/stoker, --metrics-host=0.0.0.0, --metrics-port=9090]
          envFrom:
            - configMapRef: {name: stoker-cluster}
            - secretRef: {name: stoker-kafka, optional: true}
          ports:
            - {name: http, containerPort: 9090}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          resources:
            requests: {cpu: 250m, memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: state, mountPath: /var/lib/stoker}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: state, emptyDir: {}}
