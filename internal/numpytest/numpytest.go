// Package numpytest runs Python scripts that need NumPy, for tests.
package numpytest

import (
	"os"
	"os/exec"
	"sync"
	"testing"
)

// python returns an interpreter that has NumPy, or "". The system's own comes
// last, for where a version manager hides it.
var python = sync.OnceValue(func() string {
	for _, name := range []string{"python3", "python", "/usr/bin/python3"} {
		if exec.Command(name, "-c", "import numpy").Run() == nil {
			return name
		}
	}
	return ""
})

// Run runs a script, which must succeed, and returns what it printed. Without
// NumPy it skips the test, or fails it if SQPQC_REQUIRE_PEERS is set.
func Run(t *testing.T, scriptAndArgs ...string) string {
	t.Helper()
	if python() == "" {
		if os.Getenv("SQPQC_REQUIRE_PEERS") != "" {
			t.Fatal("SQPQC_REQUIRE_PEERS is set, but there is no Python with NumPy")
		}
		t.Skip("there is no Python with NumPy")
	}
	out, err := exec.CommandContext(t.Context(), python(), scriptAndArgs...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", scriptAndArgs, err, out)
	}
	return string(out)
}
