# `sam build` runs this file, from the project's root, when the parameter Architecture is x86_64.
STACK_RUNTIME = linux-x64
include Makefile
