//go:build !purego

#include "textflag.h"

// The xor loops keep four sums in vectors 0 to 3.
#define FIRST  SI // the first array's slice header
#define LAST   DI // just past the last header
#define HEADER BX
#define DATA   AX
#define J      CX
#define TO     DX

// CLEAR_SUMS also clears the upper lanes, as every VEX instruction does.
#define CLEAR_SUMS \
	VPXOR X0, X0, X0 \
	VPXOR X1, X1, X1 \
	VPXOR X2, X2, X2 \
	VPXOR X3, X3, X3

// XOR_LOOP runs STEP on 32 elements of each array in turn, from J up to TO.
// LAST holds the number of arrays on entry.
#define XOR_LOOP(STEP) \
	LEAQ (LAST)(LAST*2), LAST \
	LEAQ (FIRST)(LAST*8), LAST \
	CLEAR_SUMS \
	PCALIGN $64 \
step: \
	MOVQ FIRST, HEADER \
array: \
	MOVQ (HEADER), DATA \
	LEAQ (DATA)(J*8), DATA \
	STEP \
	ADDQ $24, HEADER \
	CMPQ HEADER, LAST \
	JB   array \
	ADDQ $32, J \
	CMPQ J, TO \
	JB   step

#define STEP_AVX2 \
	VPXOR (DATA), Y0, Y0 \
	VPXOR 32(DATA), Y1, Y1 \
	VPXOR 64(DATA), Y2, Y2 \
	VPXOR 96(DATA), Y3, Y3 \
	VPXOR 128(DATA), Y0, Y0 \
	VPXOR 160(DATA), Y1, Y1 \
	VPXOR 192(DATA), Y2, Y2 \
	VPXOR 224(DATA), Y3, Y3

#define STEP_AVX512 \
	VPXORQ (DATA), Z0, Z0 \
	VPXORQ 64(DATA), Z1, Z1 \
	VPXORQ 128(DATA), Z2, Z2 \
	VPXORQ 192(DATA), Z3, Z3

// FOLD leaves the exclusive or of the lanes of Y0 and Y1 in AX.
#define FOLD \
	VPXOR        Y1, Y0, Y0 \
	VEXTRACTI128 $1, Y0, X1 \
	VPXOR        X1, X0, X0 \
	VPSRLDQ      $8, X0, X1 \
	VPXOR        X1, X0, X0 \
	VMOVQ        X0, AX \
	VZEROUPPER

// func xorAVX2(arrays [][]float64, from, to int) uint64
TEXT ·xorAVX2(SB), NOSPLIT, $0-48
	MOVQ  arrays_base+0(FP), FIRST
	MOVQ  arrays_len+8(FP), LAST
	MOVQ  from+24(FP), J
	MOVQ  to+32(FP), TO
	XOR_LOOP(STEP_AVX2)
	VPXOR Y2, Y0, Y0
	VPXOR Y3, Y1, Y1
	FOLD
	MOVQ  AX, ret+40(FP)
	RET

// func xorAVX512(arrays [][]float64, from, to int) uint64
TEXT ·xorAVX512(SB), NOSPLIT, $0-48
	MOVQ          arrays_base+0(FP), FIRST
	MOVQ          arrays_len+8(FP), LAST
	MOVQ          from+24(FP), J
	MOVQ          to+32(FP), TO
	XOR_LOOP(STEP_AVX512)
	VPXORQ        Z2, Z0, Z0
	VPXORQ        Z3, Z1, Z1
	VPXORQ        Z1, Z0, Z0
	VEXTRACTI64X4 $1, Z0, Y1
	FOLD
	MOVQ          AX, ret+40(FP)
	RET

// The fma loops keep twelve sums in vectors 0 to 11, enough for two units with
// a latency of up to six cycles, and ones in vector 12. AX points to the sums
// in memory, and CX counts the rounds.
#define EACH_Y(DO) \
	DO(0, Y0, Y12); DO(32, Y1, Y12); DO(64, Y2, Y12); DO(96, Y3, Y12) \
	DO(128, Y4, Y12); DO(160, Y5, Y12); DO(192, Y6, Y12); DO(224, Y7, Y12) \
	DO(256, Y8, Y12); DO(288, Y9, Y12); DO(320, Y10, Y12); DO(352, Y11, Y12)

#define EACH_Z(DO) \
	DO(0, Z0, Z12); DO(64, Z1, Z12); DO(128, Z2, Z12); DO(192, Z3, Z12) \
	DO(256, Z4, Z12); DO(320, Z5, Z12); DO(384, Z6, Z12); DO(448, Z7, Z12) \
	DO(512, Z8, Z12); DO(576, Z9, Z12); DO(640, Z10, Z12); DO(704, Z11, Z12)

#define LOAD(offset, sum, ones)  VMOVUPD offset(AX), sum
#define FMA(offset, sum, ones)   VFMADD231PD ones, ones, sum
#define STORE(offset, sum, ones) VMOVUPD sum, offset(AX)

#define FMA_LOOP(EACH, ones) \
	VBROADCASTSD ·one(SB), ones \
	EACH(LOAD) \
	PCALIGN $64 \
round: \
	EACH(FMA) \
	DECQ CX \
	JNZ  round \
	EACH(STORE) \
	VZEROUPPER

// func fmaAVX2(sums *[maxFMAWidth]float64, rounds int)
TEXT ·fmaAVX2(SB), NOSPLIT, $0-16
	MOVQ sums+0(FP), AX
	MOVQ rounds+8(FP), CX
	FMA_LOOP(EACH_Y, Y12)
	RET

// func fmaAVX512(sums *[maxFMAWidth]float64, rounds int)
TEXT ·fmaAVX512(SB), NOSPLIT, $0-16
	MOVQ sums+0(FP), AX
	MOVQ rounds+8(FP), CX
	FMA_LOOP(EACH_Z, Z12)
	RET
