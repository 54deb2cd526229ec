# The paper's sweep on Kubernetes, with KubeRay 1.6 or later. Replace IMAGE with the image built
# from cluster/Dockerfile, then:
#   kubectl apply --filename cluster/rayjob.yaml
# The results lie on the volume claim. A new RayJob on the same claim resumes the sweep.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: dabo-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: dabo
spec:
  # KubeRay answers a failed entrypoint with a new cluster. That mends a lost head, and the sweep
  # resumes. It cannot mend a run that always fails: the log and `dabo status` name those.
  entrypoint: dabo sweep paper --address auto --out /results/paper --allow-failures
  backoffLimit: 2
  # Ends a job whose pods never come. It leaves time for the sweep's 33 CPU hours on a single pod.
  activeDeadlineSeconds: 21600
  shutdownAfterJobFinishes: true
  # Time to copy the results from the head pod before it goes. The workers do not wait for this.
  ttlSecondsAfterFinished: 3600
  rayClusterSpec:
    rayVersion: 2.61.0
    # The sweep starts with as many worker pods as fit, and each goes when it has no more to do.
    enableInTreeAutoscaling: true
    autoscalerOptions:
      version: v2
      idleTimeoutSeconds: 60
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {fsGroup: 1000}
          containers:
            - name: head
              image: &image IMAGE
              env:
                - {name: DABO_DATA, value: /results}
              resources:
                requests: {cpu: 2, memory: 6Gi}
                limits: {cpu: 2, memory: 6Gi}
              volumeMounts:
                - {name: results, mountPath: /results}
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: dabo-results}
    workerGroupSpecs:
      - groupName: solvers
        replicas: 0
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  requests: {cpu: 8, memory: 16Gi}
                  limits: {cpu: 8, memory: 16Gi}
