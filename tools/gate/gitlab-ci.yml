# Copy this job into your .gitlab-ci.yml. Unless the image has nsobench, set the variable
# NSOBENCH_URL to a git URL from which it can be built.
nsobench-gate:
  image: debian:12
  variables:
    SPEC: spec.json
    BASELINE: baseline.json
    OPTIONS: --iterations 10% --evaluations 10% --allow better
  script:
    - |
      if ! command -v nsobench; then
        apt-get update -qq && apt-get install -qq -y git
        checkout=$(mktemp -d)
        git clone --depth 1 -- "$NSOBENCH_URL" "$checkout"
        (cd "$checkout" && source tools/packages.sh && require_packages "${build_packages[@]}" && build_preset release)
        export PATH=$checkout/build:$PATH
      fi
    - read -ra options <<<"$OPTIONS"
    - nsobench run --fresh --out nsobench-gate/runs -- "$SPEC"
    - >-
      nsobench check nsobench-gate/runs --baseline="$BASELINE" "${options[@]}"
      --junit nsobench-gate/junit.xml --markdown nsobench-gate/summary.md
  artifacts:
    when: always
    expose_as: nsobench summary
    paths: [nsobench-gate/summary.md]
    reports:
      junit: nsobench-gate/junit.xml
