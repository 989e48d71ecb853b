package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/sqpqc/sqpqc/bench/internal/peer"
	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/internal/tool"
)

// A section is a part of BENCHMARKS.md that can be measured alone.
type section struct {
	name, title string
	measure     func(*bench)
}

var sections = []section{
	{"reads", "Solves in reads", measureReads},
	{"simplex", "Projection onto the simplex", measureSimplex},
	{"hessian", "The Hessian kernel", measureHessian},
	{"memory", "Memory", measureMemory},
	{"peers", "Beside SciPy and Ipopt", measurePeers},
	{"paper", "The paper's tables", measurePaper},
	{"kernels", "Kernels side by side", measureKernels},
	{"threads", "Threads", measureThreads},
	{"latency", "Latency", measureLatency},
	{"files", "Files", measureFiles},
	{"flows", "Network flows", measureFlows},
	{"folders", "Problem files beside Ipopt", measureFolders},
	{"neon", "NEON, modelled", modelNEON},
}

func names(list []section) []string {
	var names []string
	for _, s := range list {
		names = append(names, s.name)
	}
	return names
}

// A bench is one run of the benchmark.
type bench struct {
	*config
	page
	scratch      string // a temporary folder
	ipopt, scipy func() (*peer.Peer, error)
	peerRuns     map[peerProblem]*peerRun
}

// runBench measures the chosen sections, prints them on stdout and reports progress on stderr.
func runBench(c *config, stdout, stderr io.Writer) error {
	scratch, err := os.MkdirTemp("", "sqpqc-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if c.write && c.out == "" {
		if c.out, err = tool.Output(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", tool.Module)); err != nil {
			return err
		}
	}
	b := &bench{
		config:   c,
		page:     page{filter: c.rows, progress: stderr},
		scratch:  scratch,
		ipopt:    sync.OnceValues(func() (*peer.Peer, error) { return peer.Ipopt(scratch) }),
		scipy:    sync.OnceValues(func() (*peer.Peer, error) { return peer.SciPy(scratch) }),
		peerRuns: map[peerProblem]*peerRun{},
	}
	commit := currentCommit()
	for _, s := range c.sections {
		text := b.measure(s, commit)
		fmt.Fprintln(stdout, text)
		if c.write {
			if err := b.save(s.name, text); err != nil {
				return err
			}
		}
	}
	return errors.Join(b.failures...)
}

// measure returns the Markdown of a section.
func (b *bench) measure(s section, commit string) string {
	start := time.Now()
	b.say("## %s", s.title)
	b.say("*%s, commit %s, %s mode: `go run ./bench -mode %[3]s -only %s`*",
		start.UTC().Format(time.DateOnly), commit, b.mode.name, s.name)
	s.measure(b)
	debug.FreeOSMemory()
	fmt.Fprintf(b.progress, "%s took %s\n", s.name, report.Seconds(time.Since(start).Seconds()))
	return b.flush()
}

// save replaces one section of BENCHMARKS.md, and its opening.
func (b *bench) save(name, text string) error {
	path := filepath.Join(b.out, "BENCHMARKS.md")
	old, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	doc := report.Parse(string(old))
	maps.Copy(doc, report.Document{"opening": opening(), name: text})
	if err := os.MkdirAll(b.out, 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(doc.Text(slices.Insert(names(sections), 0, "opening"))), 0o666)
}
