"""Each unpublished option of Numba that the kernels use still has its effect."""

import numba

from solver.engines.compiling import entry_point, helper, inline, loop


def identity(values):
    return values


def machine_code(decorator):
    compiled = decorator(identity)
    signature = (numba.float64[::1],)
    compiled.compile(signature)
    return compiled.inspect_llvm(signature)


def test_a_loop_counts_no_references():
    assert "NRT_incref" in machine_code(helper)
    assert "NRT_incref" not in machine_code(loop)


def test_a_helper_has_no_wrappers():
    with_wrappers, without = machine_code(numba.njit), machine_code(helper)
    for wrapper in ("@_ZN7cpython", "@cfunc."):
        assert wrapper in with_wrappers
        assert wrapper not in without


def test_an_inline_function_is_marked_for_inlining():
    assert "alwaysinline" in machine_code(inline)
    assert "alwaysinline" not in machine_code(loop)


def test_an_entry_point_is_cached_in_the_chosen_folder(tmp_path):
    assert entry_point(identity, tmp_path)(1.0) == 1
    assert list(tmp_path.glob("*/*.nbi"))
