package main

import (
	"context"
	"errors"
	"io"
	"maps"
	"path/filepath"
	"strings"
	"testing"
)

func statusesOf(t *testing.T, out string) map[string]string {
	t.Helper()
	statuses := map[string]string{}
	for line := range strings.Lines(out) {
		a := parseAnswer(t, line)
		if statuses[filepath.ToSlash(a.File)] += a.Status; (a.Status == "error") != (a.Error != "") {
			t.Errorf("the status and the error disagree in %s", line)
		}
	}
	return statuses
}

func TestBatch(t *testing.T) {
	workIn(t, "d/a.json", ball, "d/bad.mps", "ROWS\n", "d/c.LP", ballMax, "d/notes.txt", "", "d/.hidden.json", "",
		"d/inner.json/e.json", ball, "conflict", conflict)
	want := map[string]string{"d/a.json": "optimal", "d/bad.mps": "error", "d/c.LP": "optimal", "conflict": "infeasible", "absent": "error"}
	for _, flags := range []string{"--jobs 1 -o d", "--jobs 8 -o new/folder --to sol"} {
		out, log := sqpqc(t, exitBadInput, "batch d conflict absent "+flags)
		if got := statusesOf(t, out); !maps.Equal(got, want) || log != "" {
			t.Errorf("%s: got %v and %q, want %v", flags, got, log, want)
		}
	}
	sqpqc(t, exitOK, "verify d/a.json d/a.json.solution.json")
	sqpqc(t, exitOK, "verify d/c.LP new/folder/c.LP.solution.sol")
	sqpqc(t, exitNotOptimal, "batch d/a.json conflict")
	out, _ := sqpqc(t, exitOK, "batch d/a.json --method cyclic --tolerance 1e-12")
	wantWords(t, out, `"method":"cyclic"`)
	wantNear(t, parseAnswer(t, out).Y, 3, 4)
}

func TestBatchKeepsLongLinesApart(t *testing.T) {
	workIn(t)
	sqpqc(t, exitOK, "generate -n 10000 -o p.npz")
	out, _ := sqpqc(t, exitOK, "batch -j 4"+strings.Repeat(" p.npz", 4))
	if got := statusesOf(t, out)["p.npz"]; got != strings.Repeat("optimal", 4) {
		t.Errorf("got the statuses %s", got)
	}
}

func TestBatchRefusesTwoSolutionsOfOneName(t *testing.T) {
	workIn(t, "a/p.json", ball, "b/p.json", ball)
	_, log := sqpqc(t, exitBadInput, "batch a b -o out")
	wantWords(t, log, "would both be solved into")
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestBatchStopsOnInterruptOrFailedOutput(t *testing.T) {
	workIn(t, "p.json", ball)
	for want, failure := range map[exitCode]error{exitNotOptimal: nil, exitBadInput: errors.New("the disk is full")} {
		ctx, cancel := context.WithCancel(t.Context())
		lines := 0
		stdout := writerFunc(func(p []byte) (int, error) {
			if lines++; failure == nil {
				cancel()
			}
			return len(p), failure
		})
		code := run(ctx, strings.Fields("batch -j 1 p.json p.json p.json"), &console{stdout: stdout, stderr: io.Discard})
		if cancel(); code != want || lines != 1 {
			t.Errorf("got %v after %d lines, want %v after 1", code, lines, want)
		}
	}
}

func TestProgressBar(t *testing.T) {
	var screen strings.Builder
	bar := progressBar{w: &screen, done: 1, total: 3}
	bar.draw()
	bar.erase()
	if want := "\r[##########                    ] 1/3\r" + strings.Repeat(" ", 36) + "\r"; screen.String() != want {
		t.Errorf("got %q, want %q", &screen, want)
	}
}
