//! Whether `sslrootcert` alone vouches for the server. sqlx adds the public authorities to it, and neither
//! shows the certificate nor takes a verifier. So this makes a TLS handshake of its own, and sends
//! nothing after it.

use std::io;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::verify_server_cert_signed_by_trust_anchor;
use rustls::crypto::{
    CryptoProvider, WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore,
    SignatureScheme,
};
use sqlx::Error;
use sqlx::postgres::PgConnectOptions;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::setting;

/// PostgreSQL's `SSLRequest`: its length and its code.
const SSL_REQUEST: [u8; 8] = (8 << 32 | 80_877_103_u64).to_be_bytes();

/// How the server's certificate must relate to those in `sslrootcert`.
#[derive(Debug, Clone, Copy)]
pub(super) enum Trust {
    SignedByOne,
    /// It checks no dates, which rustls does before it finds a certificate marked as an authority's.
    IsOne,
}

/// Fails unless the server shows such a certificate, and proves that it has the key. It gives `false`
/// where there is no TLS to try, or no rustls to try it with.
pub(super) async fn verify(
    options: &PgConnectOptions,
    root: &str,
    trust: Trust,
) -> Result<bool, Error> {
    let is_local = options.get_socket().is_some() || options.get_host().starts_with('/');
    let Some(provider) = provider().filter(|_| !is_local) else { return Ok(false) };
    let verifier = Verifier {
        trust,
        certificates: certificates(root).await?,
        algorithms: provider.signature_verification_algorithms,
    };
    let config = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(tls_error)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    // Under TLS 1.2, a server that demands the client's certificate ends the handshake without it.
    let config = match setting(options, "sslcert").zip(setting(options, "sslkey")) {
        Some((chain, key)) => {
            let key = PrivateKeyDer::from_pem_slice(&pem(&key).await?).map_err(tls_error)?;
            config.with_client_auth_cert(certificates(&chain).await?, key).map_err(tls_error)?
        }
        None => config.with_no_client_auth(),
    };

    let host = options.get_host().trim_matches(['[', ']']);
    let name = ServerName::try_from(host.to_owned()).map_err(tls_error)?;
    let client = ClientConnection::new(Arc::new(config), name).map_err(tls_error)?;
    let address = setting(options, "hostaddr");
    let socket = TcpStream::connect((address.as_deref().unwrap_or(host), options.get_port()));
    shake_hands(socket.await?, client).await
}

/// `input` is as sqlx prints it: `file: PATH`, or the text itself.
async fn pem(input: &str) -> io::Result<Vec<u8>> {
    match input.strip_prefix("file: ") {
        Some(path) => tokio::fs::read(path).await,
        None => Ok(input.into()),
    }
}

async fn certificates(input: &str) -> Result<Vec<CertificateDer<'static>>, Error> {
    CertificateDer::pem_slice_iter(&pem(input).await?).collect::<Result<_, _>>().map_err(tls_error)
}

fn tls_error(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::Tls(error.into())
}

async fn shake_hands(mut socket: TcpStream, mut client: ClientConnection) -> Result<bool, Error> {
    socket.write_all(&SSL_REQUEST).await?;
    if socket.read_u8().await? != b'S' {
        return Err(Error::Tls("server does not support TLS".into()));
    }
    loop {
        if !client.is_handshaking() {
            // Or the server logs a broken connection.
            client.send_close_notify();
        }
        let mut outgoing = Vec::new();
        while client.wants_write() {
            client.write_tls(&mut outgoing)?;
        }
        socket.write_all(&outgoing).await?;
        if !client.is_handshaking() {
            return Ok(true);
        }
        let mut incoming = Vec::with_capacity(4096);
        if socket.read_buf(&mut incoming).await? == 0 {
            return Err(Error::Io(io::ErrorKind::UnexpectedEof.into()));
        }
        let mut unread = incoming.as_slice();
        while !unread.is_empty() {
            if client.read_tls(&mut unread)? == 0 {
                return Err(Error::Io(io::ErrorKind::UnexpectedEof.into()));
            }
            client.process_new_packets().map_err(tls_error)?;
        }
    }
}

/// The cryptography that the application's features have built into rustls, as they must have for sqlx
/// to use it. To turn one on here would make `ClientConfig::builder` panic in a program that has the
/// other. So each of rustls's modules, where it exists, shadows an empty stand-in.
#[allow(unused, deprecated, clippy::useless_conversion, reason = "it depends on those features")]
fn provider() -> Option<CryptoProvider> {
    mod absent {
        pub(super) fn default_provider() -> Option<super::CryptoProvider> {
            None
        }
    }
    use {absent as aws_lc_rs, absent as ring};
    {
        use rustls::crypto::*;
        let found: [Option<CryptoProvider>; 2] =
            [ring::default_provider().into(), aws_lc_rs::default_provider().into()];
        found.into_iter().flatten().next()
    }
}

/// Like libpq under these modes, it ignores the host's name.
#[derive(Debug)]
struct Verifier {
    trust: Trust,
    certificates: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        _name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match self.trust {
            Trust::IsOne if self.certificates.contains(shown) => {}
            Trust::IsOne => Err(CertificateError::UnknownIssuer)?,
            Trust::SignedByOne => {
                let mut roots = RootCertStore::empty();
                self.certificates.iter().try_for_each(|root| roots.add(root.clone()))?;
                let (shown, algorithms) =
                    (ParsedCertificate::try_from(shown)?, self.algorithms.all);
                verify_server_cert_signed_by_trust_anchor(
                    &shown,
                    &roots,
                    intermediates,
                    now,
                    algorithms,
                )?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
