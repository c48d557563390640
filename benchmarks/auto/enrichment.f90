! The Rosenzweig-MacArthur model, with its derivatives.

subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer :: ndim, icp(*), ijac
  double precision :: u(ndim), par(*), f(ndim), dfdu(ndim, ndim), dfdp(ndim, *)

  associate (x => u(1), y => u(2), K => par(1))
    f(1) = x*(1 - x/K) - x*y/(1 + x)
    f(2) = y*(x/(1 + x) - 0.5d0)
    if (ijac == 0) return
    dfdu(1, :) = [1 - 2*x/K - y/(1 + x)**2, -x/(1 + x)]
    dfdu(2, :) = [y/(1 + x)**2, x/(1 + x) - 0.5d0]
    if (ijac == 1) return
    dfdp(:, 1) = [(x/K)**2, 0d0]
  end associate
end subroutine

! The prey alone, at the lowest K.
subroutine stpnt(ndim, u, par, t)
  implicit none
  integer :: ndim
  double precision :: u(ndim), par(*), t

  par(1) = 0.5d0
  u = [0.5d0, 0d0]
end subroutine

include "unused.f90"
