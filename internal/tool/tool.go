// Package tool runs the outside programs that the benchmark and the tests use.
package tool

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

// Module is this module's path, by which the go command finds it from any of its folders.
const Module = "github.com/sqpqc/sqpqc"

// Output runs cmd and returns its trimmed standard output. The error of a
// failed run holds the program's name and its standard error.
func Output(cmd *exec.Cmd) (string, error) {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", filepath.Base(cmd.Path), err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

// Python finds an interpreter that has the module, and the module's version.
// The system's packages are often hidden from the one that the path gives first.
func Python(module string) (python, version string, err error) {
	script := fmt.Sprintf("import %s as m; print(m.__version__)", module)
	for _, python := range []string{"python3", "/usr/bin/python3", "python"} {
		if version, err := Output(exec.Command(python, "-c", script)); err == nil {
			return python, version, nil
		}
	}
	return "", "", fmt.Errorf("no Python has the module %s", module)
}
