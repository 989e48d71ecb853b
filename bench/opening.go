package main

import (
	"cmp"
	"fmt"
	"os/exec"
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/internal/tool"
	"github.com/sqpqc/sqpqc/kernels"
)

const method = `## Method

` + "`go run ./bench`" + ` writes this file in quick mode, and ` + "`go run ./bench -mode full`" + ` in full mode.
Each section gives the command that prints it alone; add ` + "`-write`" + ` to replace it here.

- A solve is timed through the public API, with default options unless stated and a reused Solver. The time
  includes validation and writing y. A cold solve carries nothing over from the one before.
- Every timed answer of the engine must pass ` + "`engine.Verify`" + `, which shares no code with the kernels and
  runs outside the timing, or be equal to one that did. y is then spoilt, so that the next solve must write it.
- Things that are compared are timed in turn. A time is a median, and a ratio is the median of the ratios
  of the rounds. A first round that only warms up is dropped.
- Problems are from the paper's generator, with full bound arrays, unless stated. It is that of S. Li, J. Wu,
  C. Lu, Z. Deng and S.-C. Fang, "An Efficient Solution Method for Solving Convex Separable Quadratic
  Optimization Problems". n counts variables and m rows.
- "met" and "MISSED" are computed from the figure and the target beside them.
`

// opening returns the start of BENCHMARKS.md: the machine and the method.
func opening() string {
	cpu := cpuid.CPU
	machine := report.Table{Header: cells{"Machine", ""}, Labels: 2, Rows: [][]string{
		{"Processor", fmt.Sprintf("%s (family %d, model %d)", cmp.Or(cpu.BrandName, "unknown"), cpu.Family, cpu.Model)},
		{"Cores", fmt.Sprintf("%d logical, GOMAXPROCS %d", runtime.NumCPU(), runtime.GOMAXPROCS(0))},
		{"Caches", fmt.Sprintf("L1 %s, L2 %s, L3 %s", cacheSize(cpu.Cache.L1D), cacheSize(cpu.Cache.L2), cacheSize(cpu.Cache.L3))},
		{"Kernels", strings.Join(kernels.Available(), ", ")},
		{"Go", fmt.Sprintf("%s %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)},
	}}
	return "# Benchmarks\n\n" + machine.String() + "\n" + method
}

func cacheSize(bytes int) string {
	if bytes <= 0 {
		return "unknown"
	}
	return report.Count(bytes/1024) + " KiB"
}

// currentCommit names the code being measured. What the benchmark itself writes is no change to that.
func currentCommit() string {
	commit, err := tool.Output(exec.Command("git", "rev-parse", "--short", "HEAD"))
	if err != nil {
		return "unknown"
	}
	if exec.Command("git", "diff", "--quiet", "HEAD", "--", ":/*.go", ":/*.s").Run() != nil {
		return commit + " with changes"
	}
	return commit
}
