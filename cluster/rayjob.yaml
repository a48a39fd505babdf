# One count on Kubernetes, with KubeRay 1.5.1 or newer. Build cluster/Dockerfile, push it, put its name in both `image`
# fields and your job in `entrypoint`, then:
#   kubectl apply -f cluster/rayjob.yaml
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: distprox-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: distprox
spec:
  entrypoint: distprox list bipartite 'nx:gnp_random_graph(60,0.3,seed=1)' --ray auto --compress -o /data/result.msgpack --resume
  backoffLimit: 3 # each retry gets a new cluster, and resumes from the file
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0" # the head runs the coordinator and no workers
      template:
        spec:
          securityContext:
            fsGroup: 1000
          containers:
            - name: head
              image: distprox
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - name: data
                  mountPath: /data
          volumes:
            - name: data
              persistentVolumeClaim:
                claimName: distprox-data
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: distprox
                resources:
                  requests: {cpu: "8", memory: 16Gi}
                  limits: {cpu: "8", memory: 16Gi}
