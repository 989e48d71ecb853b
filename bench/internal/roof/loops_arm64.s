//go:build !purego

#include "textflag.h"

// xorNEON keeps eight sums in V0 to V7, and loads into V16 to V23.
#define FIRST  R0 // the first array's slice header
#define COUNT  R1
#define J      R2
#define TO     R3
#define HEADER R4
#define LEFT   R5 // arrays left in this step
#define DATA   R6

#define XOR(from, into) VEOR from.B16, into.B16, into.B16

// XOR_16 takes in the next 16 elements.
#define XOR_16 \
	VLD1.P 64(DATA), [V16.D2, V17.D2, V18.D2, V19.D2] \
	VLD1.P 64(DATA), [V20.D2, V21.D2, V22.D2, V23.D2] \
	XOR(V16, V0); XOR(V17, V1); XOR(V18, V2); XOR(V19, V3) \
	XOR(V20, V4); XOR(V21, V5); XOR(V22, V6); XOR(V23, V7)

// func xorNEON(arrays [][]float64, from, to int) uint64
TEXT ·xorNEON(SB), NOSPLIT, $0-48
	MOVD arrays_base+0(FP), FIRST
	MOVD arrays_len+8(FP), COUNT
	MOVD from+24(FP), J
	MOVD to+32(FP), TO
	XOR(V0, V0); XOR(V1, V1); XOR(V2, V2); XOR(V3, V3)
	XOR(V4, V4); XOR(V5, V5); XOR(V6, V6); XOR(V7, V7)

step:
	MOVD FIRST, HEADER
	MOVD COUNT, LEFT

array:
	MOVD.P 24(HEADER), DATA
	ADD    J<<3, DATA
	XOR_16
	XOR_16
	SUB    $1, LEFT
	CBNZ   LEFT, array
	ADD    $32, J
	CMP    TO, J
	BLT    step

	XOR(V4, V0); XOR(V5, V1); XOR(V6, V2); XOR(V7, V3)
	XOR(V2, V0); XOR(V3, V1); XOR(V1, V0)
	VMOV V0.D[0], R0
	VMOV V0.D[1], R1
	EOR  R1, R0
	MOVD R0, ret+40(FP)
	RET

// fmaNEON keeps 24 sums in V0 to V23, enough for four units with a latency of
// up to six cycles, and ones in V24. R1 walks the sums in memory, and R2 counts
// the rounds.
#define EACH(DO) \
	DO(V0, V1, V2, V3); DO(V4, V5, V6, V7); DO(V8, V9, V10, V11) \
	DO(V12, V13, V14, V15); DO(V16, V17, V18, V19); DO(V20, V21, V22, V23)

#define LOAD(a, b, c, d)  VLD1.P 64(R1), [a.D2, b.D2, c.D2, d.D2]
#define STORE(a, b, c, d) VST1.P [a.D2, b.D2, c.D2, d.D2], 64(R1)
#define FMA(a, b, c, d) \
	VFMLA V24.D2, V24.D2, a.D2 \
	VFMLA V24.D2, V24.D2, b.D2 \
	VFMLA V24.D2, V24.D2, c.D2 \
	VFMLA V24.D2, V24.D2, d.D2

// func fmaNEON(sums *[maxFMAWidth]float64, rounds int)
TEXT ·fmaNEON(SB), NOSPLIT, $0-16
	MOVD ·one(SB), R1
	VDUP R1, V24.D2
	MOVD sums+0(FP), R1
	MOVD rounds+8(FP), R2
	EACH(LOAD)

round:
	EACH(FMA)
	SUB  $1, R2
	CBNZ R2, round
	MOVD sums+0(FP), R1
	EACH(STORE)
	RET
