! Bazykin's model, with its derivatives.

subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer :: ndim, icp(*), ijac
  double precision :: u(ndim), par(*), f(ndim), dfdu(ndim, ndim), dfdp(ndim, *)

  associate (x => u(1), y => u(2), alpha => par(1), delta => par(2))
    f(1) = x - x*y/(1 + alpha*x) - x**2/100
    f(2) = -y + x*y/(1 + alpha*x) - delta*y**2
    if (ijac == 0) return
    dfdu(1, :) = [1 - y/(1 + alpha*x)**2 - x/50, -x/(1 + alpha*x)]
    dfdu(2, :) = [y/(1 + alpha*x)**2, -1 + x/(1 + alpha*x) - 2*delta*y]
    if (ijac == 1) return
    dfdp(:, 1) = [1, -1]*y*(x/(1 + alpha*x))**2
    dfdp(:, 2) = [0d0, -y**2]
  end associate
end subroutine

! The coexistence equilibrium with x = 2 at alpha = 0.4.
subroutine stpnt(ndim, u, par, t)
  implicit none
  integer :: ndim
  double precision :: u(ndim), par(*), t

  u = [2d0, 1.764d0]
  par(1:2) = [0.4d0, 1/(9*u(2))]
end subroutine

include "unused.f90"
