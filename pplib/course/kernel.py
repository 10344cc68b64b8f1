"""Give the notebooks a kernel that can import pplib."""

from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpec, KernelSpecManager


class CourseKernels(KernelSpecManager):
    """Jupyter's kernels, except that "python3" is this Python, whatever else has that name."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        """Return how to start a kernel."""
        if kernel_name.lower() == NATIVE_KERNEL_NAME:
            # With no folder to look in, Jupyter falls back on the Python that it runs in.
            return KernelSpecManager(kernel_dirs=[]).get_kernel_spec(NATIVE_KERNEL_NAME)
        return super().get_kernel_spec(kernel_name)
