# `sam build` runs this file, from the project's root, when the parameter Architecture is arm64.
STACK_RUNTIME = linux-arm64
include Makefile
