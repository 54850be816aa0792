//! MI21, MI24, MI25 and MI26: Krylov methods by reverse communication.
