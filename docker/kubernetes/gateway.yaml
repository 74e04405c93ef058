apiVersion: apps/v1
kind: Deployment
metadata:
  name: stoker-gateway
  namespace: stoker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: stoker-gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: stoker-gateway}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: gateway
          image: stoker
          args: [gateway, --host=0.0.0.0, --keys=/etc/stoker/keys, --state=/var/lib/stoker]
          envFrom:
            - configMapRef: {name: stoker-cluster}
            - secretRef: {name: stoker-kafka, optional: true}
          ports:
            - {name: http, containerPort: 8080}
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
            - {name: keys, mountPath: /etc/stoker, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: state, emptyDir: {}}
        - {name: keys, secret: {secretName: stoker-keys}}
---
apiVersion: v1
kind: Service
metadata:
  name: stoker-gateway
  namespace: stoker
spec:
  selector: {app.kubernetes.io/name: stoker-gateway}
  ports:
    - {name: http, port: 80, targetPort: http}
