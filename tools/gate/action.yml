name: nsobench gate
description: Runs a spec, checks the runs against a baseline, and publishes the summary and the JUnit file.
inputs:
  spec:
    description: The spec file, or the name of a suite.
    required: true
  baseline:
    description: The baseline that `nsobench check --update` wrote.
    required: true
  options:
    description: Further flags of `nsobench check`, such as `--iterations 10% --allow better`.
    default: ""
  artifact:
    description: The name under which the records and the JUnit file are uploaded.
    default: nsobench-gate
runs:
  using: composite
  steps:
    - name: Build nsobench, unless it is installed
      shell: bash
      run: |
        if ! command -v nsobench; then
          cd "$GITHUB_ACTION_PATH/../.."
          source tools/packages.sh
          require_packages "${build_packages[@]}"
          build_preset release
          echo "$PWD/build" >>"$GITHUB_PATH"
        fi
    - name: Run and check
      shell: bash
      # Inputs reach the script as variables, and so stay text.
      env:
        SPEC: ${{ inputs.spec }}
        BASELINE: ${{ inputs.baseline }}
        OPTIONS: ${{ inputs.options }}
      run: |
        out=$RUNNER_TEMP/nsobench-gate
        rm -rf "$out"
        read -ra options <<<"$OPTIONS"
        nsobench run --out "$out/runs" -- "$SPEC"
        status=0
        nsobench check "$out/runs" --baseline="$BASELINE" "${options[@]}" \
          --junit "$out/junit.xml" --markdown "$out/summary.md" || status=$?
        if [[ -f $out/summary.md ]]; then cat "$out/summary.md" >>"$GITHUB_STEP_SUMMARY"; fi
        exit "$status"
    - if: always()
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.artifact }}
        path: ${{ runner.temp }}/nsobench-gate
