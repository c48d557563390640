! AUTO links against these routines, which neither model needs.

subroutine bcnd
end subroutine

subroutine icnd
end subroutine

subroutine fopt
end subroutine

subroutine pvls
end subroutine
