package kernels

import (
	"encoding/binary"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

// TestNEONWords disassembles each instruction that kernels_arm64.s spells as a WORD.
func TestNEONWords(t *testing.T) {
	source, err := os.ReadFile("kernels_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	macro := regexp.MustCompile(`#define (\w+)2D\((m, )?n, d\) +WORD \$\(0x(\w+) (\| m<<16 )?\| n<<5 \| d\)`)
	macros := macro.FindAllStringSubmatch(string(source), -1)
	if words := strings.Count(string(source), "WORD $"); words == 0 || words != len(macros) {
		t.Fatalf("%d of %d WORDs are macros that this test can read", len(macros), words)
	}
	for _, m := range macros {
		base, err := strconv.ParseUint(m[3], 16, 32)
		if err != nil {
			t.Fatal(err)
		}
		word, want := uint32(base)|30<<5|5, strings.ToLower(m[1])+" v5.2d, v30.2d"
		if m[2] != "" {
			want += ", v17.2d"
		}
		if m[4] != "" {
			word |= 17 << 16
		}
		inst, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, word))
		if got := arm64asm.GNUSyntax(inst); err != nil || got != want {
			t.Errorf("%s2D is %q (%v), want %q", m[1], got, err, want)
		}
	}
}
